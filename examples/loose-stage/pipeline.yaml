name: brightest-only
extends: berger1995
plugins: [./brightness-filter.mjs]
stages:
  bright: { uses: brightness-filter, in: { objects: peak, image: image }, with: { min: 1.1 } }
  link: { in: { objects: bright } }
