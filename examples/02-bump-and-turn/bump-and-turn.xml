<root BTCPP_format="4">
  <BehaviorTree ID="Main">
    <Repeat name="Bounce about" num_cycles="12">
      <Sequence name="One bounce">
        <ReactiveFallback name="On until a bump">
          <Bumped/>
          <DriveVelocity speed="0.25"/>
        </ReactiveFallback>
        <DriveDistance name="Back off" distance="-0.12"/>
        <TurnRandomly min_deg="90" max_deg="170"/>
      </Sequence>
    </Repeat>
  </BehaviorTree>
</root>
