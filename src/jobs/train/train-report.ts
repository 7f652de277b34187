import { listed } from '../../base/wording.js';
import type { TrainingData } from '../../labels/training-data.js';
import { titleOf } from '../../models/abilities.js';
import { withoutParameters } from '../../models/model.js';
import { accuracyBlocks } from '../../report/accuracy-section.js';
import { barChart } from '../../report/charts.js';
import { agreementChart } from '../../report/distribution-charts.js';
import { modelSections, type Samples } from '../../report/model-sections.js';
import { type Report, type Section, tableBlock, textBlock } from '../../report/report.js';
import { classLabel } from '../../report/tables.js';
import type { TrainResult } from './learn.js';
import { describeFit, describeSettings, describeValidation, searchTable, trainingTable } from './tables.js';
import type { Tested } from './validation.js';

export function trainReport(
  result: TrainResult,
  { paths, unit }: TrainingData,
  { plotted, tested }: { plotted: Samples; tested?: Tested },
  output?: string,
): Report {
  const { model, validation, regressionValidation, search } = result;
  const bars = model.classes.map((item) => ({ name: classLabel(item), color: item.color, value: item.pixelCount }));
  const sections: Section[] = modelSections(model, plotted);
  if (bars.length > 0) {
    const blocks = [barChart(`Training ${unit}s`, `training ${unit}s`, bars), tableBlock(trainingTable(model, unit))];
    sections.unshift({ heading: 'Classes', blocks });
  }
  if (search) sections.unshift({ heading: 'Grid search', blocks: [tableBlock(searchTable(search, model))] });
  if (regressionValidation && tested) {
    const chart = agreementChart('Held-out samples', ['observed', 'predicted'], tested.truths, tested.predictions);
    sections.unshift({
      heading: 'Validation',
      blocks: [...describeFit(regressionValidation, unit).map(textBlock), chart],
    });
  }
  if (validation) {
    const blocks = [textBlock(describeValidation(validation, unit)), ...accuracyBlocks(validation, 'predicted')];
    sections.unshift({ heading: 'Validation', blocks });
  }
  const inputs = [...new Set(paths)].filter((path) => !/\.(dbf|shx|prj|cpg|xml)$/i.test(path));
  return {
    title: output === undefined ? 'Training report' : `Training report: ${output}`,
    facts: [
      ['Method', [titleOf(model), ...describeSettings(model)].join('. ')],
      ['Inputs', listed(inputs)],
      ['Bands', listed(model.bands)],
    ],
    sections,
    data: { ...result, model: withoutParameters(model) },
  };
}
