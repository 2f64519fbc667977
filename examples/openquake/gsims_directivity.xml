<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="tree">
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="set" applyToTectonicRegionType="Active Shallow Crust">
      <logicTreeBranch branchID="only">
        <uncertaintyModel>
          [Bea24Directivity]
          gmpe.BooreEtAl2014 = {}
        </uncertaintyModel>
        <uncertaintyWeight>1.0</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
