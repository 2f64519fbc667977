<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <multiPlanesRupture>
    <magnitude>7.0</magnitude>
    <rake>180</rake>
    <hypocenter depth="8" lat="40.1" lon="30.0"/>
    <planarSurface>
      <topLeft lon="30.0" lat="40.0" depth="0"/><topRight lon="30.0" lat="40.2" depth="0"/>
      <bottomLeft lon="30.0" lat="40.0" depth="15"/><bottomRight lon="30.0" lat="40.2" depth="15"/>
    </planarSurface>
    <planarSurface>
      <topLeft lon="30.1" lat="40.4" depth="0"/><topRight lon="30.0" lat="40.2" depth="0"/>
      <bottomLeft lon="30.1" lat="40.4" depth="15"/><bottomRight lon="30.0" lat="40.2" depth="15"/>
    </planarSurface>
  </multiPlanesRupture>
</nrml>
