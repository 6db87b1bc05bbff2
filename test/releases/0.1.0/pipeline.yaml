formatVersion: 1
name: sample
description: Uses each part of the format.
extends: crockett2009-bright
assumes: { scale: 0.069 arcsec, cadence: 9 s }
stages:
  compass: { with: { radius: 350 km } }
  gradient: { with: { threshold: 0.05, step: 45 } }
  size: { uses: size-filter, in: { objects: grow }, with: { minArea: 5000 km2 } }
  stabilize: null
  link: { uses: assignment, in: { objects: size }, with: { maxSpeed: 7 km/s, maxGap: 2 frames } }
result: link
