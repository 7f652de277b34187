// An example project. Its places, types and counts are all made up.
import { readdirSync } from 'node:fs';
import { InputError, withFile } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { isFolder } from '../../formats/output-file.js';
import { range } from '../../math/integers.js';
import { Random } from '../../math/random.js';
import { DAY, formatDate } from '../../table/time-cells.js';
import { csvLine } from '../../table/write-csv.js';
import { type FolderOptions, OutputFolder } from '../output-folder.js';

export interface InitLitterOptions extends FolderOptions {
  /** For the counts and dates. By default 1. */
  seed?: number;
}

/** `usual` is the median count on an average beach, and `change` the share by which it grows in a year. */
const TYPES = [
  { name: 'Net cord', material: 'PLASTIC', source: 'FISH', usual: 46, change: 0 },
  { name: 'Plastic fragments', material: 'PLASTIC', source: 'OTHER', usual: 38, change: 0.02 },
  { name: 'Bottle caps', material: 'PLASTIC', source: 'SUP', usual: 17, change: -0.06 },
  { name: 'Sweet wrappers', material: 'PLASTIC', source: 'SUP', usual: 12, change: -0.03 },
  { name: 'Cigarette ends', material: 'PLASTIC', source: 'SUP', usual: 10, change: 0.04 },
  { name: 'Carrier bags', material: 'PLASTIC', source: 'SUP', usual: 9, change: -0.22 },
  { name: 'Drink bottles', material: 'PLASTIC', source: 'SUP', usual: 6, change: -0.1 },
  { name: 'Mooring rope', material: 'PLASTIC', source: 'FISH', usual: 5, change: 0 },
  { name: 'Net floats', material: 'PLASTIC', source: 'FISH', usual: 1.5, change: 0 },
  { name: 'Party balloons', material: 'RUBBER', source: 'OTHER', usual: 4, change: -0.12 },
  { name: 'Work gloves', material: 'RUBBER', source: 'FISH', usual: 1, change: 0 },
  { name: 'Drink cans', material: 'METAL', source: 'OTHER', usual: 3, change: -0.04 },
  { name: 'Hooks and weights', material: 'METAL', source: 'FISH', usual: 0.5, change: 0 },
  { name: 'Glass shards', material: 'GLASS', source: 'OTHER', usual: 3, change: 0 },
  { name: 'Sawn timber', material: 'WOOD', source: 'OTHER', usual: 2, change: 0 },
];

const BEACHES = [
  { region: 'North', code: 'Gull Point', level: 1.5, change: -0.08, firstYear: 2017 },
  { region: 'North', code: 'Long Strand', level: 1, change: -0.04, firstYear: 2017 },
  { region: 'North', code: 'Seal Cove', level: 0.6, change: -0.05, firstYear: 2019 },
  { region: 'South', code: 'Harbour Beach', level: 1.8, change: 0.09, firstYear: 2019 },
  { region: 'South', code: 'White Dunes', level: 0.8, change: 0, firstYear: 2018 },
];
const LAST_YEAR = 2024;
/** Now and then a storm brings several times the usual litter. */
const [STORM_CHANCE, STORM_FACTOR] = [0.04, 3.5];

const SETTINGS = `# An example project, with made-up data. Run it with: landsift litter report settings.yaml -o results

# The surveys, and the types and their groups. Try types-materials.csv too, with its groups in group_code.
file_data: surveys.csv
file_types: types-sources.csv

# The period. Both days are included.
date_min: 2017-01-01
date_max: ${LAST_YEAR}-12-31

# results.csv has the commonest types that together stay within this percentage of a location's litter.
percentage_total_count: 80

# The places to plot, and the groups and types to follow besides the total count (TC).
location_code: [Gull Point, Harbour Beach]
region_code: [North, South]
group_code: [SUP, FISH]
type_name: [Carrier bags]

# The top of a trend plot, as a percentage of its largest count.
cutoff_count_axis: 100

# How steady a baseline is, and how many surveys it takes to show a reduction.
module_baseline: true
module_power: true
number_of_simulations: 100
alpha: 0.05
resolution_effect_size: 10
min_surveys: 16
`;

/** A survey in each quarter. */
function* surveyLines(random: Random): Generator<string> {
  yield csvLine(['region_code', 'location_code', 'date', ...TYPES.map(({ name }) => name)]);
  for (const { region, code, level, change, firstYear } of BEACHES) {
    for (const quarter of range(4 * (LAST_YEAR - firstYear + 1))) {
      const date = formatDate(Date.UTC(firstYear, 3 * quarter, 5) + random.below(25) * DAY);
      const weather = Math.exp(0.3 * random.normal()) * (random.uniform() < STORM_CHANCE ? STORM_FACTOR : 1);
      const counts = TYPES.map((type) => {
        const growth = (1 + change + type.change) ** (quarter / 4);
        return Math.floor(type.usual * level * growth * weather * Math.exp(0.5 * random.normal()) + random.uniform());
      });
      yield csvLine([region, code, date, ...counts]);
    }
  }
}

function typeLines(grouping: 'material' | 'source'): string[] {
  const groups = [...new Set(TYPES.map((type) => type[grouping]))];
  const rows = TYPES.map((type) => [type.name, 'x', ...groups.map((group) => (group === type[grouping] ? 'x' : ''))]);
  return [['type_name', 'included', ...groups], ...rows].map(csvLine);
}

/** Writes an example project into a new or empty folder: settings, surveys and two type files. */
export async function initLitter(options: InitLitterOptions): Promise<{ settings: string; outputs: string[] }> {
  checkOptions(options, ['output']);
  const { output, overwrite, seed = 1 } = options;
  const present = isFolder(output) ? withFile('read', output, () => readdirSync(output)) : [];
  if (!overwrite && present.some((name) => !name.startsWith('.')))
    throw new InputError('output-exists', `${output} is not empty. Choose a new folder, or pass --overwrite.`);
  const folder = new OutputFolder(options);
  const outputs = await folder.write({
    'settings.yaml': SETTINGS,
    'surveys.csv': surveyLines(new Random(seed)),
    'types-sources.csv': typeLines('source'),
    'types-materials.csv': typeLines('material'),
  });
  return { settings: folder.pathOf('settings.yaml'), outputs };
}
