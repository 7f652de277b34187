import { accuracyBlocks } from '../report/accuracy-section.js';
import { barChart } from '../report/charts.js';
import { modelSections, type Samples } from '../report/model-sections.js';
import { type Report, type Section, tableBlock, textBlock } from '../report/report.js';
import { classLabel } from '../report/tables.js';
import { listed } from '../wording.js';
import { describeValidation, trainingTable } from './tables.js';
import type { TrainResult } from './train.js';
import type { TrainingData } from './training-data.js';

export function trainReport(
  result: TrainResult,
  { paths, unit }: TrainingData,
  samples: Samples,
  output?: string,
): Report {
  const { model, validation } = result;
  const bars = model.classes.map((item) => ({ name: classLabel(item), color: item.color, value: item.pixelCount }));
  const sections: Section[] = [
    {
      heading: 'Classes',
      blocks: [barChart(`Training ${unit}s`, `training ${unit}s`, bars), tableBlock(trainingTable(model, unit))],
    },
    ...modelSections(model, samples),
  ];
  if (validation) {
    const blocks = [textBlock(describeValidation(validation, unit)), ...accuracyBlocks(validation, 'predicted')];
    sections.unshift({ heading: 'Validation', blocks });
  }
  const inputs = [...new Set(paths)].filter((path) => !/\.(dbf|shx|prj|cpg|xml)$/i.test(path));
  return {
    title: output === undefined ? 'Training report' : `Training report: ${output}`,
    facts: [
      ['Method', 'Gaussian maximum likelihood'],
      ['Inputs', listed(inputs)],
      ['Bands', listed(model.bands)],
    ],
    sections,
    data: result,
  };
}
