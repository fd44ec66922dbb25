<root BTCPP_format="4" main_tree_to_execute="Patrol">
  <BehaviorTree ID="Patrol">
    <Sequence name="Round and back">
      <CalibrateTilt duration="0.5"/>
      <Fallback name="Know where it is"><IsLocalized/><SetPose pose="{start}"/></Fallback>
      <ReactiveFallback name="While the battery allows">
        <Sequence name="Time to go home?">
          <HasSensor sensor="battery"/>
          <BatteryLow home="{start}" percent="{reserve}"/>
          <Report message="The battery is low, so the patrol was cut short."/>
        </Sequence>
        <Repeat name="Lap after lap" num_cycles="{laps}">
          <LoopPoint name="Each waypoint" queue="{waypoints}" value="{waypoint}">
            <Fallback name="Visit it or skip it">
              <GoTo name="To the waypoint" goal="{waypoint}" map="{map}" speed="{speed}" tolerance="0.1" retries="4"/>
              <Report name="Skip it" message="Skipped a waypoint that cannot be reached:" value="{waypoint}"/>
            </Fallback>
          </LoopPoint>
        </Repeat>
      </ReactiveFallback>
      <GoTo name="Home" goal="{start}" map="{map}" speed="{speed}" retries="25"/>
      <Beep/>
    </Sequence>
  </BehaviorTree>
  <TreeNodesModel>
    <SubTree ID="Patrol">
      <input_port name="waypoints">The places to visit in order, such as "2,0; 2,3".</input_port>
      <input_port name="laps" default="1">How many times to go round. With -1, only the battery ends it.</input_port>
      <input_port name="start" default="0,0,0">The starting pose in the waypoints' frame, which is also home.</input_port>
      <input_port name="map" default="">A floor plan. With none, the lidar builds one.</input_port>
      <input_port name="reserve" default="10">The charge to get home with, in percent.</input_port>
      <input_port name="speed" default="0.28">Top speed, in metres a second.</input_port>
    </SubTree>
  </TreeNodesModel>
</root>
