// The parameters that MassWateR knows, with their names in the Water Quality Exchange (WQX).

export interface WaterParameter {
  name: string;
  wqxName: string;
  /** The empty one, which only pH has, stands for an empty cell. */
  units: readonly string[];
  group: string;
}

const CONCENTRATION = ['mg/l', 'ug/l', 'umol/l', 'ppm'];
const FLUORESCENCE = [...CONCENTRATION, 'RFU'];
const TEMPERATURE = ['deg C', 'deg F'];
const CONDUCTANCE = ['uS/cm', 'mS/cm', 'S/m'];
const LENGTH = ['m', 'cm', 'ft'];
const COLONIES = ['cfu/100ml', 'MPN/100ml', '#/100ml'];

const TABLE: [name: string, wqxName: string, units: string[], group: string][] = [
  ['Water Temp', 'Temperature, water', TEMPERATURE, 'Water Temp'],
  ['pH', 'pH', ['', 's.u.', 'None'], 'pH'],
  ['DO', 'Dissolved oxygen (DO)', ['mg/l', 'ug/l'], 'DO'],
  ['DO saturation', 'Dissolved oxygen saturation', ['%'], 'DO'],
  ['Conductivity', 'Conductivity', CONDUCTANCE, 'Conductivity'],
  ['Sp Conductance', 'Specific conductance', CONDUCTANCE, 'Conductivity'],
  ['Salinity', 'Salinity', ['ppth', 'PSU', 'PSS', 'g/kg', 'ppt'], 'Conductivity'],
  ['TP', 'Total Phosphorus, mixed forms', CONCENTRATION, 'Phosphorus'],
  ['Ortho P', 'Orthophosphate', CONCENTRATION, 'Phosphorus'],
  ['POP', 'Phosphorus, Particulate Organic', CONCENTRATION, 'Phosphorus'],
  ['TDP', 'Total Phosphorus, mixed forms', CONCENTRATION, 'Phosphorus'],
  ['Nitrate', 'Nitrate', CONCENTRATION, 'Nitrogen'],
  ['Nitrite', 'Nitrite', CONCENTRATION, 'Nitrogen'],
  ['Nitrate + Nitrite', 'Nitrate + Nitrite', CONCENTRATION, 'Nitrogen'],
  ['TN', 'Total Nitrogen, mixed forms', CONCENTRATION, 'Nitrogen'],
  ['TKN', 'Total Kjeldahl nitrogen', CONCENTRATION, 'Nitrogen'],
  ['PON', 'Total Nitrogen, mixed forms', CONCENTRATION, 'Nitrogen'],
  ['TDN', 'Total Nitrogen, mixed forms', CONCENTRATION, 'Nitrogen'],
  ['Ammonia', 'Ammonia', CONCENTRATION, 'Ammonia'],
  ['Ammonium', 'Ammonium', CONCENTRATION, 'Ammonia'],
  ['POC', 'Particulate organic carbon', CONCENTRATION, 'Carbon'],
  ['Silicate', 'Silicate', CONCENTRATION, 'Silicate'],
  ['Chloride', 'Chloride', CONCENTRATION, 'Chloride'],
  ['Sulfate', 'Sulfate', CONCENTRATION, 'Sulfate'],
  ['TSS', 'Total suspended solids', CONCENTRATION, 'Solids'],
  ['TDS', 'Total dissolved solids', CONCENTRATION, 'Solids'],
  [
    'Turbidity',
    'Turbidity',
    ['FTU', 'FNU', 'JTU', 'NTU', 'AU', 'BU', 'FAU', 'FBU', 'FNMU', 'FNRU', 'NTMU', 'NTRU'],
    'Turbidity',
  ],
  ['Secchi Depth', 'Depth, Secchi disk depth', LENGTH, 'Turbidity'],
  ['Chl a', 'Chlorophyll a', CONCENTRATION, 'Chlorophyll'],
  ['Chl a (probe)', 'Chlorophyll a (probe)', FLUORESCENCE, 'Chlorophyll'],
  ['Pheophytin', 'Pheophytin a', CONCENTRATION, 'Chlorophyll'],
  ['E.coli', 'Escherichia coli', COLONIES, 'Fecal Indicators'],
  ['Enterococcus', 'Enterococcus', COLONIES, 'Fecal Indicators'],
  ['Fecal Coliform', 'Fecal Coliform', COLONIES, 'Fecal Indicators'],
  ['Surfactants', 'Surfactants', CONCENTRATION, 'Surfactants'],
  ['Cyanobacteria', 'Algae, blue-green (phylum cyanophyta) density', CONCENTRATION, 'Cyanobacteria'],
  [
    'Cyanobacteria (probe)',
    'Chlorophyll a (probe) concentration, Cyanobacteria (bluegreen)',
    FLUORESCENCE,
    'Cyanobacteria',
  ],
  ['Phycocyanin', 'Phycocyanin', CONCENTRATION, 'Cyanobacteria'],
  ['Phycocyanin (probe)', 'Phycocyanin (probe)', FLUORESCENCE, 'Cyanobacteria'],
  ['Phycoerythrin', 'Phycoerythrin', FLUORESCENCE, 'Cyanobacteria'],
  ['Microcystins', 'Microcystins', CONCENTRATION, 'Cyanobacteria'],
  ['Metals', 'Metals', CONCENTRATION, 'Metals'],
  ['Flow', 'Flow', ['cfs', 'cfm', 'mgd', 'l/sec', 'l/min'], 'Flow'],
  ['Depth', 'Depth', LENGTH, 'Water Level'],
  ['Gage', 'Height, gage', LENGTH, 'Water Level'],
  ['Air Temp', 'Temperature, air', TEMPERATURE, 'Air Temp'],
];

export const PARAMETERS: readonly WaterParameter[] = TABLE.map(([name, wqxName, units, group]) => ({
  name,
  wqxName,
  units,
  group,
}));

// Reversed, so that a WQX name that several share goes to the first.
const BY_NAME = new Map(
  PARAMETERS.toReversed().flatMap((parameter) => [
    [parameter.wqxName, parameter],
    [parameter.name, parameter],
  ]),
);

export const PH = 'pH';
export const PH_UNIT = 's.u.';

/** By either name. Case matters. */
export function parameterNamed(name: string): WaterParameter | undefined {
  return BY_NAME.get(name);
}

export function shortName(name: string): string {
  return parameterNamed(name)?.name ?? name;
}

export function tidyUnit(unit: string, parameter: string): string {
  if (parameter === PH && unit === PH_UNIT) return '';
  return unit === 'ppt' ? 'ppth' : unit;
}
