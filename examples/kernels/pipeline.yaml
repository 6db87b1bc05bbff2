name: laplacian-optimal
description: A detector and a tracker of your own, made of mbptrack's kernels.
plugins: [./laplacian.mjs, ./optimal.mjs]
assumes: { scale: 50 km, cadence: 9 s }
clean: true
inputs:
  image: { kind: intensity }
stages:
  blobs: { uses: laplacian, in: { image: image } }
  link: { uses: optimal, in: { objects: blobs } }
result: link
