<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="One fault">
    <sourceGroup tectonicRegion="Active Shallow Crust">
      <simpleFaultSource id="bent" name="A bent fault">
        <simpleFaultGeometry>
          <gml:LineString>
            <gml:posList>-118.0 34.0 -118.0 34.4 -117.9 34.7</gml:posList>
          </gml:LineString>
          <dip>90</dip>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>14</lowerSeismoDepth>
        </simpleFaultGeometry>
        <magScaleRel>WC1994</magScaleRel>
        <ruptAspectRatio>2</ruptAspectRatio>
        <incrementalMFD minMag="6.5" binWidth="0.35">
          <occurRates>0.004 0.003 0.003</occurRates>
        </incrementalMFD>
        <rake>180</rake>
      </simpleFaultSource>
    </sourceGroup>
  </sourceModel>
</nrml>
