# Writes NetCDF and HDF5 files in the shapes of well-known products. `result` has what GDAL reads from each.
import h5py, netCDF4, os
os.chdir(args['folder'])
gdal.PushErrorHandler('CPLQuietErrorHandler')
random = np.random.default_rng(1)
LON, LAT = dict(units='degrees_east'), dict(units='degrees_north')
X, Y = (dict(standard_name=f'projection_{axis}_coordinate', units='m') for axis in 'xy')
result = {}

def put(group, name, values, dimensions, attributes={}, **options):
    attributes = dict(attributes)
    variable = group.createVariable(name, values.dtype, dimensions, fill_value=attributes.pop('_FillValue', None), **options)
    variable.set_auto_maskandscale(False)
    variable.setncatts(attributes)
    variable[:] = values

def write(path, axes, type='f4', attributes={}, mapping=None, format='NETCDF4', names=['v'], group=None, marks=[], **options):
    with netCDF4.Dataset(path, 'w', format=format) as file:
        file.Conventions = 'CF-1.8'
        for name, (values, own) in axes.items():
            file.createDimension(name, None if name == 'time' else len(values))
            put(file, name, np.asarray(values), [name], own)
        if mapping:
            file.createVariable('crs', 'i4').setncatts(mapping)
            attributes = dict(attributes, grid_mapping='crs')
        for name in names:
            values = random.uniform(-120, 120, [len(values) for values, _ in axes.values()]).astype(type)
            for index, mark in enumerate(marks): values.flat[index::17] = mark
            put(file.createGroup(group) if group else file, name, values, list(axes), attributes, **options)

def record(name, source=None, values=None):
    file = gdal.Open('NETCDF:' + (source or name))
    planes = file.ReadAsArray().astype('f8') if values is None else values
    nodata = file.GetRasterBand(1).GetNoDataValue()
    if nodata is not None: planes[planes == nodata] = np.nan
    planes.tofile(name.split(':')[0] + '.f64')
    result[name] = dict(transform=file.GetGeoTransform())

def steps(first, step, count, type='f8'): return (first + step * np.arange(count)).astype(type)
lon, lat = (steps(5.025, .05, 70, 'f4'), LON), (steps(45.025, .05, 45, 'f4'), LAT)
time = (steps(1051896, 6, 3, 'i4'), dict(units='hours since 1900-01-01 00:00:00.0', calendar='gregorian'))
plane = dict(lat=lat, lon=lon)

packed = dict(scale_factor=.01, add_offset=280., _FillValue=np.int16(-32767), units='K')
for format in ['CLASSIC', '64BIT_OFFSET', '64BIT_DATA']:
    # GDAL does not open CDF-5, so all three get the same values.
    random = np.random.default_rng(2)
    write(f'{format}.nc', dict(time=time, level=(np.int32([500, 850]), {}), latitude=(steps(90, -4, 45), LAT), longitude=(steps(0, 8, 45), LON)),
          'i2', packed, format='NETCDF3_' + format, names=['t', 'u'], marks=[-32767])
    record(f'{format}.nc:u', 'CLASSIC.nc:u')
write('lone-record.nc', dict(time=time, lat=(lat[0][:3], LAT), lon=(lon[0][:3], LON)), 'i1', format='NETCDF3_CLASSIC')
write('chirps.nc', dict(time=time, lat=(steps(-9.975, .05, 530, 'f4'), LAT), lon=(steps(20.025, .05, 600, 'f4'), LON)),
      attributes=dict(missing_value=np.float32(-9999)), marks=[-9999], zlib=True, fletcher32=True, chunksizes=[2, 200, 250])
write('small-chunks.nc', dict(time=time, **plane), '>i4', endian='big', zlib=True, chunksizes=[1, 7, 9])
write('unwritten.nc', plane, marks=[netCDF4.default_fillvals['f4'], np.nan])
write('range.nc', plane, 'i2', dict(valid_range=np.int16([-50, 100]), _FillValue=np.int16(-999)))
write('far-east.nc', dict(lat=lat, lon=(steps(200, 1, 30), LON)), 'i8')
write('cci.nc', plane, 'i1', dict(_Unsigned='true', _FillValue=np.int8(0), flag_values=np.int8([10, -46]), flag_meanings='crop water'), format='NETCDF3_CLASSIC')
for name in ['lone-record', 'chirps', 'small-chunks', 'unwritten', 'range', 'far-east', 'cci']: record(name + '.nc')
write('groups.nc', plane, group='a/b', names=['v', 'w'])
record('groups.nc:/a/b/w')
# GDAL 3.6 looks for no coordinates in the groups above.
result['groups.nc:/a/b/w'] = result['range.nc']

# GDAL does not turn these, so it reads the same values in the usual order.
write('upright.nc', dict(time=time, **plane))
upright = netCDF4.Dataset('upright.nc')['v'][:].data
with netCDF4.Dataset('bands-last.nc', 'w', format='NETCDF3_CLASSIC') as file:
    for name, (values, own) in dict(lat=lat, lon=lon, step=time).items():
        file.createDimension(name, len(values))
        put(file, name, values, [name], own)
    put(file, 'v', upright.transpose(1, 2, 0), ['lat', 'lon', 'step'])
with h5py.File('imerg.h5', 'w', userblock_size=512) as file:
    file['Grid/lon'], file['Grid/lat'] = lon[0], lat[0]
    file.create_dataset('Grid/rain', data=upright.transpose(0, 2, 1), chunks=(1, 20, 45), compression='gzip')
for name in ['bands-last.nc', 'imerg.h5']: record(name, 'upright.nc')

source = gdal.GetDriverByName('MEM').Create('', 40, 30, 1, gdal.GDT_Byte)
source.SetGeoTransform([500000, 10, 0, 5000000, 0, -10])
source.SetProjection(osr.GetUserInputAsWKT('EPSG:32633'))
source.WriteArray(random.integers(0, 255, (30, 40)))
gdal.Translate('by-gdal.nc', source, creationOptions=['WRITE_LONLAT=YES'])
record('by-gdal.nc')
gdal.Translate('stack.vrt', 'NETCDF:"CLASSIC.nc":u').FlushCache()

write('uneven.nc', dict(lat=(np.float64([1, 2, 4, 8, 16]), LAT), lon=lon))
write('gaussian.nc', dict(lat=(np.degrees(np.arcsin(np.polynomial.legendre.leggauss(8)[0])).round(), LAT), lon=lon))
with netCDF4.Dataset('swath.nc', 'w') as file:
    file.createDimension('row', 4), file.createDimension('column', 5)
    for name, own in dict(lat=LAT, lon=LON, v=dict(coordinates='lon lat')).items(): put(file, name, random.random((4, 5)), ['row', 'column'], own)
with h5py.File('lzf.h5', 'w') as file: file.create_dataset('v', data=upright, compression='lzf')

origin = dict(longitude_of_projection_origin=10., latitude_of_projection_origin=50., false_easting=2e5, false_northing=1e5)
cone = dict(standard_parallel=[25., 60.], longitude_of_central_meridian=-100., latitude_of_projection_origin=42.5)
MAPPINGS = dict(
    albers_conical_equal_area=cone, lambert_conformal_conic=cone,
    azimuthal_equidistant=origin, lambert_azimuthal_equal_area=origin, orthographic=origin,
    stereographic=dict(origin, scale_factor_at_projection_origin=.99),
    lambert_cylindrical_equal_area=dict(longitude_of_central_meridian=5., standard_parallel=30.),
    mercator=dict(longitude_of_projection_origin=5., standard_parallel=30.),
    polar_stereographic=dict(straight_vertical_longitude_from_pole=-45., latitude_of_projection_origin=-90., standard_parallel=-71.),
    transverse_mercator=dict(longitude_of_central_meridian=15., latitude_of_projection_origin=0., scale_factor_at_central_meridian=.9996, false_easting=5e5),
    geostationary=dict(longitude_of_projection_origin=-75., perspective_point_height=35786023., sweep_angle_axis='x'),
    rotated_latitude_longitude=dict(grid_north_pole_longitude=-162., grid_north_pole_latitude=39.25))
corners = {}
for name, own in MAPPINGS.items():
    axes = dict(y=(steps(4e5, 1e3, 4), Y), x=(steps(3e5, 1e3, 5), X))
    if name == 'geostationary': axes = dict(y=(steps(.1, -1e-4, 4), dict(Y, units='rad')), x=(steps(-.05, 1e-4, 5), dict(X, units='rad')))
    if name.startswith('rotated'):
        axes = dict(rlat=(steps(-5, .11, 4), dict(standard_name='grid_latitude', axis='Y', units='degrees')), rlon=(steps(-9, .11, 5), dict(standard_name='grid_longitude', axis='X', units='degrees')))
    mapping = dict(own, grid_mapping_name=name, semi_major_axis=6378137., inverse_flattening=298.257223563)
    write(name + '.nc', axes, mapping=mapping)
    file = gdal.Open(name + '.nc')
    target = osr.SpatialReference(osr.GetUserInputAsWKT('OGC:CRS84'))
    transform = file.GetGeoTransform()
    corners[name] = osr.CoordinateTransformation(file.GetSpatialRef(), target).TransformPoint(transform[0], transform[3])[:2]
    if name == 'lambert_conformal_conic':
        write('daymet.nc', {key: (values / 1000, dict(own, units='km')) for key, (values, own) in axes.items()}, mapping=mapping)
        corners['daymet'] = corners[name]
result = dict(rasters=result, corners=corners)
