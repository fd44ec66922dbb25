<!-- Drive up to the wall, turn left, and do it again. "missiontree nodes" lists what you can use here. -->
<root BTCPP_format="4">
  <BehaviorTree ID="Main">
    <Sequence name="MISSION_NAME">
      <Repeat num_cycles="{legs}">
        <Sequence name="One leg">
          <Timeout msec="20000">
            <ApproachWall gap="0.35"/>
          </Timeout>
          <Turn angle_deg="90"/>
        </Sequence>
      </Repeat>
      <Beep/>
    </Sequence>
  </BehaviorTree>
</root>
