// Finds out once what this machine lacks, and says so.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpuForm } from '../../kernels/native/native.js';

function findsDevice(env, pattern) {
  const { stdout } = spawnSync(process.execPath, ['dist/cli.js', 'devices', '--json'], {
    env: { ...process.env, ...env },
  });
  return JSON.parse(String(stdout)).devices.some(({ usable, name }) => usable && pattern.test(name));
}

const isInstalled = (command) => spawnSync('which', [command]).status === 0;

export default function survey({ provide }) {
  const hasGdal =
    spawnSync('/usr/bin/python3', ['-c', 'import osgeo.gdal, scipy']).status === 0 &&
    spawnSync('ogr2ogr', ['--version']).status === 0;
  const reasons = {
    shared: !existsSync('../shared/reference') && 'the reference data is not at ../shared',
    native: cpuForm('1').reason ?? false,
    netcdf:
      spawnSync('/usr/bin/python3', ['-c', 'import osgeo.gdal, netCDF4, h5py']).status !== 0 &&
      'the writers of NetCDF are not installed (python3-netcdf4, python3-h5py, python3-gdal)',
    gdal: !hasGdal && 'GDAL is not installed (gdal-bin, python3-gdal, python3-scipy)',
    sklearn:
      spawnSync('/usr/bin/python3', ['-c', 'import osgeo.gdal, sklearn']).status !== 0 &&
      'scikit-learn is not installed (python3-sklearn, python3-gdal)',
    otb: !isInstalled('otbcli_ClassificationMapRegularization') && 'Orfeo ToolBox is not installed (otb-bin)',
    openjpeg: !isInstalled('opj_compress') && "OpenJPEG's tools are not installed (libopenjp2-tools)",
    zip: !isInstalled('zip') && 'zip is not installed (zip)',
    redis: !isInstalled('redis-server') && 'Redis is not installed (redis-server)',
    mpi: !isInstalled('mpirun') && 'Open MPI is not installed (openmpi-bin)',
    browser: !isInstalled('chromium') && 'Chromium is not installed (chromium)',
    office: !isInstalled('lowriter') && 'LibreOffice Writer is not installed (libreoffice-writer)',
    gpu: !findsDevice({}, /./) && 'there is no WebGPU device (chromium-common and libvulkan1 give a software one)',
    llvmpipe:
      !findsDevice({ EGL_PLATFORM: 'surfaceless' }, /llvmpipe/) &&
      "Mesa's llvmpipe is not installed (libegl1, libgles2, libgl1-mesa-dri)",
  };
  for (const reason of Object.values(reasons).filter(Boolean)) {
    if (process.env.LANDSIFT_TEST_ALL) throw new Error(`Not every test can run: ${reason}.`);
    process.stderr.write(`Some tests are skipped: ${reason}.\n`);
  }
  provide('reasons', reasons);
}
