# yaml-language-server: $schema=./pipeline.schema.json
name: crockett2009-magnetogram
description: >-
  The six stages of Crockett et al. (2009) on a magnetogram, as their conclusion proposes. Field of either
  sign becomes brightness, and weak field takes the place of the lanes. The conditioning, the lane cut and
  the gradient threshold are ours. The compass leaves out features more than about 13 px wide.
extends: crockett2009
inputs:
  image: { kind: magnetogram }
stages:
  condition: { uses: condition, in: { image: image }, with: { floor: 3 sigma, peakFraction: 0.3, reach: 7 px } }
  lanes:     { in: { image: condition }, with: { cut: 0.8 } }
  gradient:  { in: { image: condition }, with: { threshold: 0.15 } }
  grow:      { in: { image: condition } }
  polarity:  { uses: split-polarity, in: { objects: grow, image: image } }
  size:      { uses: size-filter, in: { objects: polarity }, with: { minArea: 4 px2 } }
  stabilize: { in: { objects: size, image: condition } }
