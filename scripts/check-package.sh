#!/usr/bin/env bash
# Installs the packed form outside the checkout, with no scripts and no optional packages, and uses it as a user would.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

(cd "$checkout" && npm pack --silent --pack-destination "$folder" >/dev/null)
cd "$folder"
strays=$(tar -tzf landsift-*.tgz | grep -vE '^package/(dist/|docs/|[^/]+$)' || true)
if [ -n "$strays" ]; then
  echo "The package should not hold: $strays" >&2
  exit 1
fi

echo '{ "type": "module", "private": true }' >package.json
npm install --silent --omit=optional --ignore-scripts --no-audit --no-fund ./landsift-*.tgz
test ! -e node_modules/webgpu
test ! -e node_modules/gdal3.js

npx --no landsift demo --quiet
npx --no landsift classify landsift-demo/scene.tif --model landsift-demo/model.json -o command.tif --quiet
cmp command.tif landsift-demo/classes.tif
ogr2ogr training.gpkg landsift-demo/training.geojson

cat >use.ts <<'END'
import { type ClassifyResult, classify, train } from 'landsift';
import { InputError } from 'landsift/qc';

const rasters = ['landsift-demo/scene.tif'];
const { model } = await train({ scenes: [{ rasters, labels: 'training.gpkg' }], field: 'class' });
const result: ClassifyResult = await classify({ rasters, model, output: 'library.tif' });
// @ts-expect-error: a count is no text.
const count: string = result.classes[0].pixelCount;
if (!count) throw new InputError('empty', 'The first class has no pixels.');
END
"$checkout/node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.ts
node use.js
test -s library.tif
megabytes=$(du -sm node_modules | cut -f1)

# The program of the first release must still compile and run, and geotiff is not installed here.
# It draws charts, for which it borrows sharp's compiled parts.
cp -r "$checkout/node_modules/@img" node_modules/
cp "$checkout/test/released/program.ts" .
"$checkout/node_modules/.bin/tsc" --strict --module nodenext --target es2022 \
  --typeRoots "$checkout/node_modules/@types" --types node program.ts
mkdir released
node program.js "$checkout/fixtures" released
echo "The package works. It takes $megabytes MB without its optional packages."
