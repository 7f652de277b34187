// Applies the rules to each variable of a NetCDF or HDF5 file that is a raster.
import { InputError } from '../../base/errors.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { DamageError } from '../../formats/faults.js';
import { rasterVariables } from '../../formats/netcdf/variables.js';
import { readRaster } from '../../formats/open-raster.js';
import { checkRules } from './check-raster.js';
import { type Finding, fewest, finding, isUnreadable } from './findings.js';
import { activeRules, type CheckedRules } from './rules.js';

async function checkVariable(source: ByteSource, name: string, rules: CheckedRules): Promise<Finding[]> {
  try {
    const file = await readRaster(source, false, name);
    const { SCALE = '1', OFFSET = '0' } = file.bands[0].metadata;
    const isPacked = Number(SCALE) !== 1 || Number(OFFSET) !== 0;
    const hint = ` These are its stored values, before its scale of ${SCALE} and offset of ${OFFSET}.`;
    const findings = await checkRules(file, rules);
    return findings.map((each) =>
      isPacked && each.code === 'rule-range' ? { ...each, message: each.message + hint } : each,
    );
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof DamageError || isUnreadable(error)) throw error;
    return [{ code: 'unchecked-rule', severity: 'warning', message: `Not all rules were checked. ${error.message}` }];
  }
}

export async function checkVariables(source: ByteSource, rules: CheckedRules): Promise<Finding[]> {
  const variables = await rasterVariables(source);
  if (variables.length === 0) {
    const problem = `it holds no raster, so these rules were not checked: ${activeRules(rules).join(', ')}`;
    return [finding('warning', 'unchecked-rule', problem)];
  }
  const findings: Finding[] = [];
  for (const { name } of variables) {
    for (const found of await checkVariable(source, name, rules))
      findings.push({ ...found, message: `Variable ${name}: ${found.message}` });
  }
  return fewest(findings);
}
