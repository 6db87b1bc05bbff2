# yaml-language-server: $schema=./pipeline.schema.json
name: dopplergram
description: >-
  Compact flows that stand out from the granulation round them. Positive values are taken as redshift, so
  polarity 1 is a downflow and -1 an upflow, relative to the surroundings. Set features.polarity to keep one.
assumes: { scale: 50 km, cadence: 9 s }
inputs:
  image: { kind: dopplergram }
stages:
  image-motion: { uses: image-motion, in: { image: image }, with: { when: pointing-changes } }
  # Removes solar rotation, oscillations, any zero offset and most of the granular flow. On coarse pixels the
  # floors keep it from picking out the roughness of single pixels.
  compact:   { uses: box-difference,  in: { image: image }, with: { inner: 150 km (at least 2 px), outer: 600 km (at least 8 px) } }
  # From here on, levels are in units of the local rms of that difference.
  normalize: { uses: normalize,       in: { image: compact }, with: { window: 15 Mm } }
  features:  { uses: signed-features, in: { image: normalize }, with: { low: 2.2, high: 3.5, polarity: both } }
  size:      { uses: size-filter,     in: { objects: features }, with: { minArea: 15000 km2 (at least 4 px2), maxArea: 0.5 Mm2 (at least 100 px2) } }
  # The difference draws a ring of the other sign round a strong flow. The velocities themselves have none.
  flow:      { uses: normalize,       in: { image: image }, with: { window: 5 Mm } }
  real:      { uses: channel-filter,  in: { objects: size, image: flow }, with: { statistic: mean, sign: polarity, min: 0.7 } }
  link:      { uses: assignment,      in: { objects: real } }
  tracks:    { uses: track-filter,    in: { tracks: link }, with: { minLifetime: 45 s } }
result: tracks
