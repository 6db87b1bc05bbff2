# yaml-language-server: $schema=./pipeline.schema.json
name: berger1995
description: >-
  The blob finder, after Berger et al. (1995): a difference of two box means, an unsharp mask, a threshold,
  then erosion and dilation. The values are ours, and a limit on each blob's peak stands in for the
  authors' visual inspection. It finds sharp points and chains, and misses faint ones.
assumes: { scale: 50 km, cadence: 9 s }
inputs:
  image: { kind: intensity }
stages:
  blobs:     { uses: box-difference, in: { image: image }, with: { inner: 100 km, outer: 220 km } }
  sharpen:   { uses: unsharp-mask,   in: { image: blobs }, with: { sigma: 100 km, amount: 2 } }
  # From here on, levels are in units of the local rms of the sharpened image.
  normalize: { uses: normalize,      in: { image: sharpen }, with: { window: 15 Mm } }
  threshold: { uses: threshold,      in: { image: normalize }, with: { level: 1.5 } }
  open:      { uses: morphology,     in: { mask: threshold }, with: { operation: open, radius: 50 km } }
  label:     { uses: label,          in: { mask: open } }
  size:      { uses: size-filter,    in: { objects: label }, with: { minArea: 7000 km2 } }
  peak:      { uses: channel-filter, in: { objects: size, image: normalize }, with: { min: 4.2 } }
  link:      { uses: assignment,     in: { objects: peak } }
  tracks:    { uses: track-filter,   in: { tracks: link }, with: { minLifetime: 45 s } }
result: tracks
