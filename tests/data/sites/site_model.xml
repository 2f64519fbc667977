<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <siteModel>
    <site lon="30.7" lat="40.02" vs30="400" vs30Type="measured" z1pt0="900" z2pt5="4.5"/>
    <site lon="30.3" lat="40.2" vs30="550" vs30Type="inferred" z1pt0="120" z2pt5="1.5"/>
  </siteModel>
</nrml>
