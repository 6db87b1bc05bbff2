formatVersion: 1
name: sample
description: Uses each part of the format that is new in this release.
extends: recommended
clean: true
stages:
  image-motion: { with: { window: 45 s } }
  bad-frames: { with: { minSharpness: 0.5 } }
  size: { uses: 'mbptrack:size-filter', in: { objects: points }, with: { minArea: 5000 km2 (at least 3 px2) } }
  link: { in: { objects: size } }
analyzers:
  diffusion: { with: { minPositions: 8 } }
  size-and-light: { uses: scatter, with: { x: area_km2, y: mean_contrast, log: x } }
