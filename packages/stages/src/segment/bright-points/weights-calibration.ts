// Written by training/calibrate.ts.
export const CALIBRATIONS = {
  usual: [-1.054, 1.748, -0.469, -0.39],
  narrow: [-1.396, 1.665, -0.929, -0.67],
};
