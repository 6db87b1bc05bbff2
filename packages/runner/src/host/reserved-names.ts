/** The stages of release 0.1.0, which refused a plugin with any of these names. The list never grows. */
export const RESERVED_NAMES =
  `crop bin skip-blurred dejitter mask-spots lanes invert compass gradient grow blur
  box-difference unsharp-mask normalize threshold morphology label to-mask union vote cells shrink merge points
  size-filter shape-filter rim-filter channel-filter mask-filter condition signed-features split-polarity
  bright-points confirm-tracks stabilize assignment overlap track-filter`.split(/\s+/);
