"""Four invented stations, in the shapes in which services, portals and map programs give them."""

import io
import zipfile

import pyproj
import shapefile

FOUR = [
    ["1", "Alder Quay", 48.2011, 11.5012, 10, 9],
    ["2", "Birch Market", 48.2093, 11.5174, 12, 1],
    ["3", "Cedar Gate", 48.1952, 11.5261, 8, 6],
    ["4", "Düne Park", 48.2148, 11.4933, 10, 0],
]
UTM = pyproj.Proj(25832)


def each(make):
    return [make(*row) for row in FOUR]


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    return out.getvalue()


def plain(key, name, lat, lon, places, bikes):
    return {"id": key, "name": name, "lat": lat, "lon": lon, "capacity": places, "bikes": bikes}


def fields(key, name, lat, lon, places, bikes):
    return {"id": key, "name": name, "capacity": places, "bikes": bikes}


def nextbike(key, name, lat, lon, places, bikes):
    counts = {"bikes": bikes, "bikes_available_to_rent": bikes, "bike_racks": places, "free_racks": places - bikes}
    return {"uid": int(key), "lat": lat, "lng": lon, "name": name, "number": 500 + int(key), "spot": True, **counts}


def citybikes(key, name, lat, lon, places, bikes):
    where = {"id": key, "name": name, "latitude": lat, "longitude": lon, "timestamp": "2024-05-01T20:00:00Z"}
    return where | {"free_bikes": bikes, "empty_slots": places - bikes, "extra": {"uid": 7, "ebikes": 0, "renting": 1}}


def jcdecaux(key, name, lat, lon, places, bikes):
    where = {"number": int(key), "contract_name": "river", "name": name, "position": {"lat": lat, "lng": lon}}
    counts = {"bike_stands": places, "available_bike_stands": places - bikes, "available_bikes": bikes}
    return where | counts | {"banking": True, "status": "OPEN", "last_update": 1714593600000}


def jcdecaux_3(key, name, lat, lon, places, bikes):
    stands = {"availabilities": {"bikes": bikes, "stands": places - bikes, "electricalBikes": 0}, "capacity": places}
    where = {"number": int(key), "contractName": "river", "name": name, "position": {"latitude": lat, "longitude": lon}}
    return where | {"status": "OPEN", "totalStands": stands, "mainStands": stands, "overflowStands": None}


def tfl(key, name, lat, lon, places, bikes):
    values = {"TerminalName": f"00{key}", "Installed": "true", "Locked": "false", "NbBikes": bikes, "NbEBikes": 0}
    values |= {"NbEmptyDocks": places - bikes, "NbDocks": places, "NbStandardBikes": bikes}
    more = [{"$type": "Property", "category": "Description", "key": k, "value": str(v)} for k, v in values.items()]
    where = {"$type": "Place", "id": key, "url": f"/Place/{key}", "commonName": name, "placeType": "BikePoint"}
    return where | {"additionalProperties": more, "children": [], "lat": lat, "lon": lon}


def placemark(key, name, lat, lon, places, bikes, described=False):
    values = {"id": key, "capacity": places, "bikes": bikes}
    data = "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in values.items())
    rows = "".join(f"<tr>\n<td>{k}</td>\n<td>{v}</td></tr>" for k, v in values.items())
    more = f"<description><![CDATA[{rows}]]></description>" if described else f"<ExtendedData>{data}</ExtendedData>"
    return f"<Placemark><name>{name}</name>{more}<Point><coordinates>{lon},{lat},0</coordinates></Point></Placemark>"


def kml(marks):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>{"".join(marks)}</Folder></Document></kml>'


def shapefile_parts(encoding="utf-8"):
    files = {key: io.BytesIO() for key in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files, encoding=encoding) as writer:
        for name, kind in (("ID", "C"), ("NAME", "C"), ("CAPACITY", "N"), ("BIKES", "N")):
            writer.field(name, kind, 20)
        for key, name, lat, lon, places, bikes in FOUR:
            writer.point(*UTM(lon, lat))
            writer.record(key, name, places, bikes)
    parts = {f"gis/docks.{key}": file.getvalue() for key, file in files.items()}
    return parts | {"gis/docks.prj": UTM.crs.to_wkt("WKT1_ESRI"), "gis/docks.shp.xml": "<metadata/>"}


def _place(*row):
    attributes = " ".join(f'{key}="{value}"' for key, value in nextbike(*row).items())
    return f'<place {attributes}><bike number="1" state="ok"/><bike number="2" state="ok"/></place>'


def _city(name, places):
    return {"uid": 9, "name": name, "lat": 48.2, "lng": 11.5, "available_bikes": 8, "places": places}


_LOOSE = nextbike("99", "BIKE 99", 48.2, 11.51, 0, 1) | {"spot": False, "bike": True}
_CITIES = [_city("East", each(nextbike)[:3]), _city("West", [each(nextbike)[3], _LOOSE])]
_COLUMNS = ["id", "name", "lat", "lon", "capacity", "bikes"]
JSON = {
    "CityBikes": {"network": {"location": {"latitude": 48.2, "longitude": 11.5}, "stations": each(citybikes)}},
    "JCDecaux": each(jcdecaux),
    "JCDecaux 3": each(jcdecaux_3),
    "TfL": each(tfl),
    "nextbike": {"countries": [{"name": "River", "lat": 51.0, "lng": 10.0, "cities": [city]} for city in _CITIES]},
    "OpenDataSoft": {"results": each(lambda *row: fields(*row) | {"coordonnees_geo": {"lon": row[3], "lat": row[2]}})},
    "Socrata": each(lambda *row: fields(*row) | {"the_geom": {"type": "Point", "coordinates": [row[3], row[2]]}}),
    "Socrata rows": {
        "meta": {"view": {"columns": [{"name": "id", "dataTypeName": "meta_data"}, *({"name": n} for n in _COLUMNS)]}},
        "data": [["row-x", *row] for row in FOUR],
    },
    "CKAN": {"result": {"fields": [{"id": name, "type": "text"} for name in _COLUMNS], "records": each(plain)}},
    "ArcGIS": {
        "spatialReference": {"wkid": 25832},
        "fields": [{"name": name, "type": "esriFieldTypeString"} for name in _COLUMNS],
        "features": each(
            lambda *row: {"attributes": fields(*row), "geometry": dict(zip("xy", UTM(row[3], row[2]), strict=True))}
        ),
    },
    "OpenDataSoft records": {"records": each(lambda *row: {"record": {"id": "x", "size": 3, "fields": plain(*row)}})},
    "snapshots": [
        {"time": "2024-05-01T08:00", "stations": each(lambda *row: plain(*row[:5], 4))},
        {"time": "2024-05-01T23:00", "stations": each(plain)},
    ],
    "keyed by id": {"stations": {row[0]: plain(*row) for row in FOUR}},
    "a pair of coordinates": each(lambda *row: fields(*row) | {"location": row[2:4]}),
    "bikes listed at stations": each(
        lambda *row: plain(*row) | {"bikes": [{"id": n, "lat": row[2], "lon": row[3]} for n in range(row[5])]}
    ),
}
OTHER = {
    "nextbike XML": '<?xml version="1.0" encoding="utf-8"?><markers><country name="River" lat="51.0" lng="10.0">'
    f'<city name="East" lat="48.2" lng="11.5">{"".join(each(_place)[:3])}</city>'
    f'<city name="West" lat="48.2" lng="11.4">{each(_place)[3]}</city></country></markers>',
    "XML of elements": "<stations>{}</stations>".format(
        "".join("<station>{}</station>".format("".join(f"<{k}>{v}</{k}>" for k, v in s.items())) for s in each(plain))
    ),
    "KML": kml(each(placemark)),
    "KMZ": zipped({"doc.kml": kml(each(lambda *row: placemark(*row, described=True))), "pin.png": b"\x89PNG\x01"}),
    "shapefile": zipped(shapefile_parts()),
}
