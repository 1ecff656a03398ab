/** The glulam beam that Gomon (2020) tested. */
export const BEAM = {
  width: 100,
  height: 150,
  span: 2700,
  material: { modulus: 18000, compressiveStrength: 49.25, criticalStrain: 3600, tensionStrainLimit: 4500 },
};

/** Series VD-3.1 of Demchyna & Kravz (2020). */
export const RIBBON = {
  span: 6000,
  sag: 500,
  width: 32,
  height: 145,
  modulus: 9050,
  rope: { area: 15.2, modulus: 150000, y: -12 },
  supportCompliance: 0.0675,
  anchorCompliance: 0.001,
  joints: { count: 4, linear: -0.0004, quadratic: 0.0003 },
  load: 6,
};

/** The building of Prokopyeva (2022). The three walls are read from its plan. */
export const BUILDING = {
  height: 30,
  walls: [{ length: 4, thickness: 0.215, count: 3 }],
  modulus: 10000,
  joints: { slip: 1.5, bearingStrength: 13, spacing: 4 },
  windLoad: 7.697,
  baseRatio: 0.62,
  windWidth: 19.85,
  rod: { diameter: 20, holeDiameter: 24, embedment: 400, bondStrength: 3.3, reduction: 0.438 },
};

/** The pipe of Dziuba et al. (2022), with two layers. */
export const PIPE = {
  radius: 75,
  thickness: 3,
  steel: { yieldStrength: 245 },
  wrap: { layers: 2, layerThickness: 0.131, modulus: 238000 },
  pressure: 5,
};

/** The end-plate joint of Krolo (2022), by its component model. */
export const JOINT = {
  elastic: { rotation: 0.0077, moment: 234 },
  plastic: { rotation: 0.017, moment: 351.2 },
  fracture: { rotation: 0.057, moment: 318.7 },
};
