# yaml-language-server: $schema=./pipeline.schema.json
name: strong-field
description: >-
  Bright points that lie on strong magnetic field: berger1995 with a lower bar, and then only the objects
  with a pixel of at least 500 G, of either sign, in a co-aligned magnetogram. Give that with --channel bz=FILES.
extends: berger1995
inputs:
  bz: { kind: magnetogram }
stages:
  peak:  { with: { min: 3 } }
  field: { uses: channel-filter, in: { objects: peak, image: bz }, with: { statistic: peak, min: 500 G } }
  link:  { in: { objects: field } }
