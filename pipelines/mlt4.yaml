# yaml-language-server: $schema=./pipeline.schema.json
name: mlt4
description: >-
  Multi-level tracking in four steps, after Bovelet & Wiehr (2007): cells round the local maxima, each
  normalised, shrunk by one cut, and merged along long borders. The values are ours, as is the choice of
  bright points among the cells by width and steepness. It keeps more granule fragments than berger1995.
assumes: { scale: 50 km, cadence: 9 s }
inputs:
  image: { kind: intensity }
stages:
  denoise:   { uses: blur,         in: { image: image }, with: { sigma: 20 km } }
  # From here on, levels are in units of the local rms of the granulation.
  normalize: { uses: normalize,    in: { image: denoise }, with: { window: 15 Mm } }
  cells:     { uses: cells,        in: { image: normalize }, with: { step: 0.2 } }
  shrink:    { uses: shrink,       in: { objects: cells, image: normalize }, with: { cut: 0.65 } }
  merge:     { uses: merge,        in: { objects: shrink }, with: { contact: 300 km } }
  size:      { uses: size-filter,  in: { objects: merge }, with: { minArea: 3 px2 } }
  shape:     { uses: shape-filter, in: { objects: size }, with: { maxWidth: 450 km } }
  steep:     { uses: rim-filter,   in: { objects: shape, image: normalize }, with: { minDrop: 1.45, perWidth: 200 km } }
  link:      { uses: assignment,   in: { objects: steep } }
  tracks:    { uses: track-filter, in: { tracks: link }, with: { minLifetime: 45 s } }
result: tracks
