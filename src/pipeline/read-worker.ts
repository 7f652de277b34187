import type { Pixels } from '../../kernels/samples.js';
import type { Window } from '../raster/grid.js';
import { SceneReader } from '../raster/readers/scene-reader.js';
import type { Scene } from '../raster/scene.js';
import { serve } from './serve.js';

serve(({ bands, masks }: Pick<Scene, 'bands' | 'masks'>) => {
  const reader = new SceneReader(bands, masks);
  return {
    async run({ window }: { window: Window }): Promise<Pixels> {
      reader.moveTo(window);
      const { count, bands: planes, valid } = await reader.read(window);
      return { count, bands: planes.map((plane) => plane.slice()), valid: valid?.slice() };
    },
    close: () => reader.close(),
  };
});
