// The parameters that a sensor file may hold, under AquaSensR's names. The unit is part of the name.
import { matchName, nearestName } from '../../base/names.js';
import { quoted } from '../../base/wording.js';

export interface SensorParameter {
  name: string;
  /** Its spelling before June 2026. */
  legacyName: string;
  /** For an axis. */
  label: string;
  unit: string;
  group: string;
  /** Its equivalents in the Water Quality Exchange. */
  wqxName: string;
  wqxUnit: string;
}

const ROWS = [
  'Air_Temp_C|Air Temp_C|Air Temp (C)|deg C|Air Temp|Temperature, air|deg C',
  'Air_Temp_F|Air Temp_F|Air Temp (F)|deg F|Air Temp|Temperature, air|deg F',
  'Air_BP_psi|Air BP_psi|Air BP (psi)|psi|Barometric Pressure|Barometric pressure|psi',
  'Air_BP_mmHg|Air BP_mmHg|Air BP (mmHg)|mmHg|Barometric Pressure|Barometric pressure|mmHg',
  'Chlorophylla_ug_l|Chlorophylla_ug_l|Chlorophyll-a (μg/l)|ug/l|Chlorophyll|Chlorophyll a (probe)|ug/l',
  'Chlorophylla_RFU|Chlorophylla_RFU|Chlorophyll-a (RFU)|RFU|Chlorophyll|Chlorophyll a (probe)|RFU',
  'Pheophytin_ug_l|Pheophytin_ug_l|Pheophytin (μg/l)|ug/l|Chlorophyll|Pheophytin a|ug/l',
  'Pheophytin_RFU|Pheophytin_RFU|Pheophytin (RFU)|RFU|Chlorophyll|Pheophytin a|RFU',
  'pCO2_ppm|pCO2_ppm|pCO2 (ppm)|ppm|CO2|Partial Pressure CO2|ppm',
  'Conductivity_uS_cm|Conductivity_uS_cm|Conductivity (μS/cm)|uS/cm|Conductivity|Conductivity|uS/cm',
  'Salinity_ppt|Salinity_ppt|Salinity (ppt)|ppt|Conductivity|Salinity|ppth',
  'Sp_Conductance_uS_cm|Sp Conductance_uS_cm|Specific Conductance (μS/cm)|uS/cm|Conductivity|Specific conductance|uS/cm',
  'Cyanobacteria_ug_l|Cyanobacteria_ug_l|Cyanobacteria (μg/l)|ug/l|Cyanobacteria|Chlorophyll a (probe) concentration, Cyanobacteria (bluegreen)|ug/l',
  'Phycocyanin_ug_l|Phycocyanin_ug_l|Phycocyanin (μg/l)|ug/l|Cyanobacteria|Phycocyanin (probe)|ug/l',
  'Phycoerythrin_ug_l|Phycoerythrin_ug_l|Phycoerythrin (μg/l)|ug/l|Cyanobacteria|Phycoerythrin|ug/l',
  'DO_mg_l|DO_mg_l|DO (mg/l)|mg/l|DO|Dissolved oxygen (DO)|mg/l',
  'DO_adj_mg_l|DO_adj_mg_l|DO Adjusted (mg/l)|mg/l|DO|Dissolved oxygen (DO)|mg/l',
  'DO_pctsat|DO_pctsat|DO (% Sat)|%|DO|Dissolved oxygen saturation|%',
  'CDOM_mg_l|CDOM_mg_l|CDOM (mg/l)|mg/l|DOM|Colored dissolved organic matter (CDOM)|mg/l',
  'FDOM_mg_l|FDOM_mg_l|FDOM (mg/l)|mg/l|DOM|Fluorescent dissolved organic matter (FDOM)|mg/l',
  'E_coli_#_100ml|E. coli_#_100ml|E. coli (#/100ml)|#/100ml|Fecal Indicators|Escherichia coli|#/100ml',
  'E_coli_CFU_100ml|E. coli_CFU_100ml|E. coli (CFU/100ml)|CFU/100ml|Fecal Indicators|Escherichia coli|cfu/100ml',
  'Discharge_cfs|Discharge_cfs|Discharge (cfs)|cfs|Flow|Flow|cfs',
  'Nitrate_ug_l|Nitrate_ug_l|Nitrate (μg/l)|ug/l|Nitrogen|Nitrate|ug/l',
  'PAR_umol_m2_s|PAR_umol_m2_s|PAR (μmol/m2/s)|umol/m2/s|PAR|Light, photosynthetic active radiation (PAR)|umol/m2/s',
  'pH_SU|pH_SU|pH|None|pH|pH|None',
  'TDS_mg_l|TDS_mg_l|TDS (mg/l)|mg/l|Solids|Total dissolved solids|mg/l',
  'TSS_mg_l|TSS_mg_l|TSS (mg/l)|mg/l|Solids|Total suspended solids|mg/l',
  'Turbidity_NTU|Turbidity_NTU|Turbidity (NTU)|NTU|Turbidity|Turbidity|NTU',
  'Turbidity_FNU|Turbidity_FNU|Turbidity (FNU)|FNU|Turbidity|Turbidity|FNU',
  'Gage_Height_ft|Gage Height_ft|Gage Height (ft)|ft|Water Level|Height, gage|ft',
  'Sensor_Depth_ft|Sensor Depth_ft|Sensor Depth (ft)|ft|Water Level|Depth|ft',
  'Water_Pressure_psi|Water Pressure_psi|Water Pressure (psi)|psi|Water Level|Water Pressure|psi',
  'Water_Pressure_mmHg|Water Pressure_mmHg|Water Pressure (mmHg)|mmHg|Water Level|Water Pressure|mmHg',
  'Water_Temp_C|Water Temp_C|Water Temp (C)|deg C|Water Temp|Temperature, water|deg C',
  'Water_Temp_F|Water Temp_F|Water Temp (F)|deg F|Water Temp|Temperature, water|deg F',
];

export const SENSOR_PARAMETERS: readonly SensorParameter[] = ROWS.map((row) => {
  const [name, legacyName, label, unit, group, wqxName, wqxUnit] = row.split('|');
  return { name, legacyName, label, unit, group, wqxName, wqxUnit };
});

export const SPELLINGS = [...new Set(SENSOR_PARAMETERS.flatMap(({ name, legacyName }) => [name, legacyName]))];

/** By either spelling, exactly. */
export function parameterNamed(spelling: string): SensorParameter | undefined {
  return SENSOR_PARAMETERS.find(({ name, legacyName }) => spelling === name || spelling === legacyName);
}

/** The spelling that a heading or an option stands for, whatever its case and spacing. */
export function spellingOf(text: string): string | undefined {
  return SPELLINGS[matchName(SPELLINGS, text)[0]];
}

/** For a message: the name, and the one of `known` that may have been meant. */
export function withSuggestion(name: string, known: readonly string[] = SPELLINGS): string {
  const nearest = nearestName(known, name);
  return nearest ? `${quoted(name)} (did you mean ${nearest}?)` : quoted(name);
}
