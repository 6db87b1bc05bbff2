// Written by training/calibrate.ts.
export const CALIBRATIONS = {
  usual: [-1.012, 1.66, -0.584, -0.25],
  narrow: [-1.792, 1.282, -0.564, -0.441],
};
