# yaml-language-server: $schema=./pipeline.schema.json
name: crockett2009-dopplergram
description: >-
  The six stages of Crockett et al. (2009) on a dopplergram, as their conclusion proposes. Compact flows of
  either sign become brightness; the conditioning, the lane cut and the gradient threshold are ours. Positive
  values are taken as redshift, so polarity 1 is a downflow and -1 an upflow, relative to the surroundings.
extends: crockett2009-magnetogram
inputs:
  image: { kind: dopplergram }
stages:
  compact:   { uses: box-difference, in: { image: image }, with: { inner: 3 px, outer: 12 px } }
  normalize: { uses: normalize, in: { image: compact }, with: { window: 300 px } }
  condition: { in: { image: normalize }, with: { floor: 2.5 } }
  polarity:  { in: { image: normalize } }
  # The difference draws a ring of the other sign round a strong flow. The velocities themselves have none.
  flow:      { uses: normalize, in: { image: image }, with: { window: 100 px } }
  real:      { uses: channel-filter, in: { objects: size, image: flow }, with: { statistic: mean, sign: polarity, min: 0.7 } }
  stabilize: { in: { objects: real } }
