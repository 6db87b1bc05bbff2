# yaml-language-server: $schema=./pipeline.schema.json
name: magnetogram
description: >-
  Flux concentrations of each polarity in line-of-sight magnetograms, followed by the overlap of their
  outlines. Its limits are set by each frame's noise and by the sampling, so it suits any scale, cadence
  and unit. Flux is in Mx where the unit is gauss and the scale is known.
inputs:
  image: { kind: magnetogram }
stages:
  image-motion: { uses: image-motion, in: { image: image }, with: { when: pointing-changes } }
  features: { uses: signed-features, in: { image: image }, with: { low: 2.5 sigma, high: 4 sigma, method: clump } }
  size:     { uses: size-filter,     in: { objects: features }, with: { minArea: 4 px2 } }
  link:     { uses: overlap,         in: { objects: size }, with: { maxGap: 1 frames } }
  tracks:   { uses: track-filter,    in: { tracks: link }, with: { minLifetime: 2 frames } }
result: tracks
