"""An invented forecast: a vertical fault of four subsections, and a thrust of two that dips west and creeps."""

import json
import zipfile

VERTICAL = [(-118.0, 34.0), (-118.0, 34.1), (-118.0, 34.2), (-118.05, 34.3), (-118.1, 34.4)]
THRUST = [(-118.3, 34.5), (-118.3, 34.6), (-118.3, 34.7)]
RUPTURES = [  # subsections, magnitude, rake, rate
    ([0, 1], 6.4, 180, 1e-2),
    ([3, 2, 1, 0], 7.0, 180, 3e-3),
    ([4, 5], 6.6, 90, 2e-3),
    ([0, 1, 2, 3, 4, 5], 7.3, 225, 1e-4),
    ([0, 1, 2, 3], 8.3, 180, 1e-6),
]
SITES = "name,lon,lat\nA,-118.1,34.55\nB,-117.9,34.1\nC,-118.4,34.62\nFar,-110,34\n"


def members(ruptures=RUPTURES):
    def feature(k, trace, **shape):
        return {
            "id": k,
            "properties": {"FaultID": k, "UpDepth": 0, **shape},
            "geometry": {"type": "LineString", "coordinates": trace},
        }

    features = [feature(k, VERTICAL[k : k + 2], DipDeg=90, DipDir=90, LowDepth=12) for k in range(4)]
    features += [
        feature(4 + k, THRUST[k : k + 2], DipDeg=45, DipDir=630, LowDepth=10, AseismicSlipFactor=0.2) for k in range(2)
    ]

    def table(header, rows):
        return "".join(
            ",".join(map(str, row)) + "\n"
            for row in [("Rupture Index", header), *((k, *r) for k, r in enumerate(rows))]
        )

    return {
        "ruptures/fault_sections.geojson": json.dumps({"type": "FeatureCollection", "features": features}),
        "ruptures/indices.csv": table("Num Sections,# 1", ((len(r[0]), *r[0]) for r in ruptures)),
        "ruptures/properties.csv": table("Magnitude,Average Rake (degrees)", (r[1:3] for r in ruptures)),
        "solution/rates.csv": table("Annual Rate", (r[3:] for r in ruptures)),
    }


def write_zip(path, files):
    """With a fixed date and no compression, so that its checksum is the same everywhere."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return path
