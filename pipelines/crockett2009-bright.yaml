# yaml-language-server: $schema=./pipeline.schema.json
name: crockett2009-bright
description: >-
  Crockett et al. (2009) with the lane cut at mean + 0.8 sigma, which parts bright points from granules
  as the paper describes. It finds most clear bright points, and granule fragments with them; it cannot
  find points fainter than the cut.
extends: crockett2009
stages:
  lanes: { with: { cut: 0.8 } }
