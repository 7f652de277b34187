export { applySensorEdits, type SensorApplyOptions, type SensorApplyResult } from './apply.js';
export { checkSensor, readSensorData, type SensorCheckOptions } from './check.js';
export { correctSensorDrift, type SensorDriftOptions, type SensorDriftResult } from './correct.js';
export type { SensorData } from './data.js';
export { flagSensor, type SensorFlagOptions, type SensorFlagResult } from './flag.js';
export { SENSOR_PARAMETERS, type SensorParameter } from './parameters.js';
