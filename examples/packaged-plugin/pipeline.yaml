name: berger-nearest
extends: berger1995
plugins: [mbptrack-plugin-example]
stages:
  link: { uses: nearest, with: { reach: 150 km } }
