<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="tree">
    <logicTreeBranchSet uncertaintyType="sourceModel" branchSetID="set">
      <logicTreeBranch branchID="only">
        <uncertaintyModel>source.xml</uncertaintyModel>
        <uncertaintyWeight>1.0</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
