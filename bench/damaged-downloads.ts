// Has GDAL, Python, zip and tar write a small file of each kind that people download.
import { run } from './measure.js';

const MAKE = `
import gzip, io, json, os, subprocess, sys, tarfile, warnings, zipfile
import numpy as np
from osgeo import gdal
gdal.UseExceptions(); warnings.simplefilter("ignore")
os.makedirs(sys.argv[1]); os.chdir(sys.argv[1])
random = np.random.default_rng(1)
source = gdal.GetDriverByName("MEM").Create("", 120, 90, 1, gdal.GDT_Byte)
source.WriteArray(random.integers(1, 200, (90, 120)))
source.SetGeoTransform([10, 0.01, 0, 50, 0, -0.01]); source.SetProjection("EPSG:4326")
for name, flags in {
    "plain.tif": "", "packed.tif": "-co COMPRESS=DEFLATE", "cog.tif": "-of COG", "world.tif": "-co PROFILE=BASELINE -co TFW=YES",
    "a.jp2": "-of JP2OpenJPEG", "erdas.img": "-of HFA -stats", "runs.img": "-of HFA -co COMPRESSED=YES", "envi.dat": "-of ENVI",
    "esri.bil": "-of EHdr", "grid.asc": "-of AAIGrid", "placed.png": "", "classic.nc": "", "four.nc": "-co FORMAT=NC4 -co COMPRESS=DEFLATE",
}.items(): gdal.Translate(name, source, options=flags)
gdal.Open("erdas.img", gdal.GA_Update).BuildOverviews("NEAREST", [2])
gdal.SetConfigOption("GDAL_PAM_ENABLED", "NO")
gdal.Translate("preview.png", source); gdal.Translate("steps.jpg", source, options="-co PROGRESSIVE=ON")
gdal.Translate("thumb.jpg", source, options="-co EXIF_THUMBNAIL=YES -co THUMBNAIL_WIDTH=32 -outsize 200 200")
random.integers(0, 900, 1201 ** 2).astype(">i2").tofile("N10E010.hgt")
points = [{"type": "Feature", "properties": {"name": f'"]{i}'}, "geometry": {"type": "Point", "coordinates": [i / 9, i / 7]}} for i in range(200)]
json.dump({"type": "FeatureCollection", "features": points}, open("a.geojson", "w"))
for name in ["a.shp", "a.gpkg", "a.fgb", "a.kml"]: gdal.VectorTranslate(name, "a.geojson")
gdal.VectorTranslate("loose.fgb", "a.geojson", options="-lco SPATIAL_INDEX=NO")
gdal.VectorTranslate("a.gdb", "a.geojson", format="OpenFileGDB")
open("table.csv", "w").writelines(["site,value\\n"] + [f"site {i},{random.random()}\\n" for i in range(400)])

read = lambda name: open(name, "rb").read()
long = "folder-" * 20 + "/b.tif"
files = [("a.tif", read("plain.tif")), ("notes.txt", b"words"), ("empty.txt", b""), (long, read("packed.tif"))]
class Pipe(io.RawIOBase):
    def __init__(self, file): self.write = file.write
def zipped(name, files, method=zipfile.ZIP_DEFLATED, zip64=False, piped=False):
    with open(name, "wb") as file, zipfile.ZipFile(Pipe(file) if piped else file, "w", method) as archive:
        for member, data in files:
            with archive.open(member, "w", force_zip64=zip64) as target: target.write(data)
def tarred(name, files, form=tarfile.GNU_FORMAT):
    with tarfile.open(name, "w:gz" if name.endswith("gz") else "w", format=form) as archive:
        for member, data in files:
            info = tarfile.TarInfo(member); info.size = len(data); archive.addfile(info, io.BytesIO(data))
zipped("a.zip", files); zipped("stored.zip", files, zipfile.ZIP_STORED); zipped("piped.zip", files, piped=True)
zipped("piped64.zip", files, zip64=True, piped=True); zipped("bzip.zip", files, zipfile.ZIP_BZIP2)
zipped("twice.zip", files[:1] * 2); zipped("a.kmz", [("doc.kml", read("a.kml")), ("icon.png", read("preview.png"))])
zipped("N10E010.hgt.zip", [("N10E010.hgt", read("N10E010.hgt"))])
subprocess.run("zip -q -fz wide.zip plain.tif; zip -q -P secret locked.zip plain.tif", shell=True)
tarred("gnu.tar", files); tarred("pax.tar", files, tarfile.PAX_FORMAT); tarred("a.tar.gz", files); tarred("twice.tar", files[:1] * 2)
subprocess.run("ln plain.tif same.tif; ln -s plain.tif link.tif; tar --format=v7 -b 128 -cf links.tar plain.tif same.tif link.tif", shell=True)
subprocess.run("truncate -s 1M holes; for n in 1 2 3 4 5 6; do echo a >> holes; truncate -s +1M holes; done", shell=True)
subprocess.run("tar -S -cf sparse.tar holes plain.tif; tar -S --format=pax -cf sparse-pax.tar holes plain.tif", shell=True)
open("a.tif.gz", "wb").write(gzip.compress(read("plain.tif")))
open("parts.tif.gz", "wb").writelines(gzip.compress(read("plain.tif")[at:at + 3000]) for at in range(0, 15000, 3000))
open("twice.csv.gz", "wb").write(gzip.compress(read("table.csv")) * 2)
families = [name for name in sorted(os.listdir()) if name.split(".")[0] in ["world", "envi", "esri", "erdas", "placed", "grid", "four", "classic"]]
for pack, name in [(zipped, "families.zip"), (tarred, "families.tar.gz")]: pack(name, [(f"in/{each}", read(each)) for each in families])
bad = [files[0], ("in/cut.tif", read("packed.tif")[:5000])]
zipped("bad.zip", bad); tarred("bad.tar.gz", bad); tarred("outer.tar", [("inner.zip", read("bad.zip"))]); zipped("replaced.zip", [("a.tif", b"no"), files[0]])
for level in range(4): zipped(f"deep{level}.zip", [("in.zip", read(f"deep{level - 1}.zip"))] if level else files)
`;

/** These are sound, as are the plain files. Each can be checked alone. */
export const ARCHIVES = [
  ...['a.zip', 'stored.zip', 'piped.zip', 'piped64.zip', 'wide.zip', 'twice.zip', 'a.kmz', 'deep2.zip'],
  ...['gnu.tar', 'pax.tar', 'twice.tar', 'a.tar.gz', 'a.tif.gz', 'parts.tif.gz', 'twice.csv.gz'],
];
export const PLAIN = [
  ...['plain.tif', 'cog.tif', 'a.jp2', 'erdas.img', 'runs.img', 'preview.png', 'thumb.jpg', 'steps.jpg'],
  ...['classic.nc', 'four.nc', 'a.shp', 'a.shx', 'a.dbf', 'a.gpkg', 'a.fgb', 'loose.fgb', 'a.geojson', 'a.kml'],
];

/** Makes `folder`, and fills it. */
export function makeDownloads(folder: string): void {
  run(['/usr/bin/python3', '-c', MAKE, folder]);
}

/** As a download leaves it that broke off at each of the lengths, and each time began again. */
export function restarted(bytes: Buffer, ...lengths: number[]): Buffer {
  return Buffer.concat([...lengths.map((length) => bytes.subarray(0, length)), bytes]);
}

export function flipped(bytes: Buffer, byteOffset: number): Buffer {
  const copy = Buffer.from(bytes);
  copy[byteOffset] ^= 0x10;
  return copy;
}
