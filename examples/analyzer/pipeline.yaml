extends: recommended
name: straightness
plugins: [./straightness.mjs]
analyzers: [straightness]
