<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <simpleFaultRupture>
    <magnitude>7.0</magnitude>
    <rake>180</rake>
    <hypocenter depth="8" lat="40.1" lon="30.0"/>
    <simpleFaultGeometry>
      <gml:LineString><gml:posList>30.0 40.0 30.0 40.2 30.1 40.4</gml:posList></gml:LineString>
      <dip>90</dip>
      <upperSeismoDepth>0</upperSeismoDepth>
      <lowerSeismoDepth>15</lowerSeismoDepth>
    </simpleFaultGeometry>
  </simpleFaultRupture>
</nrml>
