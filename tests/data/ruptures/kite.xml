<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <multiPlanesRupture>
    <magnitude>7.0</magnitude>
    <rake>180</rake>
    <hypocenter depth="8" lat="40.1" lon="30.0"/>
    <kiteSurface>
      <profile><gml:LineString><gml:posList>30.0 40.0 0 30.0 40.0 15</gml:posList></gml:LineString></profile>
      <profile><gml:LineString><gml:posList>30.0 40.2 0 30.0 40.2 5 30.0 40.2 15</gml:posList></gml:LineString></profile>
      <profile><gml:LineString><gml:posList>30.1 40.4 0 30.1 40.4 15</gml:posList></gml:LineString></profile>
    </kiteSurface>
  </multiPlanesRupture>
</nrml>
