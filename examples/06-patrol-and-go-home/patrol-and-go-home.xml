<root BTCPP_format="4">
  <BehaviorTree ID="Main">
    <Sequence>
      <ReactiveFallback name="Until the battery is low">
        <BatteryLow home="{start}" percent="10"/>
        <Repeat name="Lap after lap" num_cycles="-1">
          <LoopPoint queue="{waypoints}" value="{waypoint}">
            <GoTo goal="{waypoint}"/>
          </LoopPoint>
        </Repeat>
      </ReactiveFallback>
      <Report message="Going home to charge."/>
      <GoTo name="Home" goal="{start}"/>
    </Sequence>
  </BehaviorTree>
</root>
