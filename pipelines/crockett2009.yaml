# yaml-language-server: $schema=./pipeline.schema.json
name: crockett2009
description: >-
  The six stages of Crockett et al. (2009), exactly as printed. The printed lane cut, mean - 0.8 sigma,
  leaves most bright points joined to granules, so on real frames this finds few of them: mainly faint
  points in wide, dark lanes. See crockett2009-bright for the other sign, and recommended for new work.
assumes: { scale: 50 km, cadence: 9 s }
inputs:
  image: { kind: intensity }
stages:
  lanes:     { uses: lanes,     in: { image: image }, with: { cut: -0.8, tile: 128 px, neighbours: 2 } }
  invert:    { uses: invert,    in: { mask: lanes } }
  compass:   { uses: compass,   in: { mask: invert, lanes: lanes }, with: { radius: 7 px } }
  gradient:  { uses: gradient,  in: { mask: compass, image: image }, with: { length: 10 px, step: 45 deg, threshold: auto } }
  grow:      { uses: grow,      in: { objects: gradient, image: image }, with: { passes: 1 } }
  stabilize: { uses: stabilize, in: { objects: grow, image: image }, with: { search: 3 px, window: 5 frames, minLifetime: 5 frames } }
result: stabilize
