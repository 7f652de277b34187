// Day and night by the equations of NOAA's solar calculator. Angles are in degrees.
import { clamp } from '../../math/integers.js';
import { DAY, MINUTE } from '../../table/time-cells.js';

const RADIANS = Math.PI / 180;
/** At sunrise, with refraction and the sun's radius. */
const ZENITH = 90.833;

const sin = (angle: number): number => Math.sin(angle * RADIANS);
const cos = (angle: number): number => Math.cos(angle * RADIANS);
const tan = (angle: number): number => Math.tan(angle * RADIANS);

/** The equation of time is in minutes. */
function sunAt(time: number): { declination: number; equationOfTime: number } {
  const century = (time / DAY - 10957.5) / 36525;
  const longitude = 280.46646 + 36000.76983 * century + 0.0003032 * century ** 2;
  const anomaly = 357.52911 + 35999.05029 * century - 0.0001537 * century ** 2;
  const eccentricity = 0.016708634 - 0.000042037 * century;
  const node = 125.04 - 1934.136 * century;
  const centre =
    (1.914602 - 0.004817 * century) * sin(anomaly) +
    (0.019993 - 0.000101 * century) * sin(2 * anomaly) +
    0.000289 * sin(3 * anomaly);
  const apparentLongitude = longitude + centre - 0.00569 - 0.00478 * sin(node);
  const obliquity = 23.4392911 - 0.0130042 * century + 0.00256 * cos(node);
  const y = tan(obliquity / 2) ** 2;
  const lead =
    y * sin(2 * longitude) -
    2 * eccentricity * sin(anomaly) +
    4 * eccentricity * y * sin(anomaly) * cos(2 * longitude) -
    0.5 * y ** 2 * sin(4 * longitude) -
    1.25 * eccentricity ** 2 * sin(2 * anomaly);
  return {
    declination: Math.asin(sin(obliquity) * sin(apparentLongitude)) / RADIANS,
    equationOfTime: (720 / Math.PI) * lead,
  };
}

export function isNight(time: number, latitude: number, longitude: number): boolean {
  const { declination, equationOfTime } = sunAt(time);
  const cosine = cos(ZENITH) / (cos(latitude) * cos(declination)) - tan(latitude) * tan(declination);
  if (cosine <= -1) return false;
  const halfDayMinutes = (4 * Math.acos(clamp(cosine, -1, 1))) / RADIANS;
  const sinceNoon = (time % DAY) / MINUTE - (720 - 4 * longitude - equationOfTime);
  return Math.abs(sinceNoon - 1440 * Math.round(sinceNoon / 1440)) >= halfDayMinutes;
}
