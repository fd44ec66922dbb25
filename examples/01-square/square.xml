<root BTCPP_format="4">
  <BehaviorTree ID="Main">
    <Repeat name="Four sides" num_cycles="4">
      <Sequence name="One side">
        <DriveDistance distance="{side}"/>
        <Turn angle_deg="90"/>
      </Sequence>
    </Repeat>
  </BehaviorTree>
</root>
