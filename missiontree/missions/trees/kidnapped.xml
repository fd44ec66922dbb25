<root BTCPP_format="4" main_tree_to_execute="Kidnapped">

  <BehaviorTree ID="Kidnapped">
    <Sequence name="From anywhere to the goal">
      <ForceSuccess name="The wheels will do if need be">
        <CalibrateGyro duration="1"/>
      </ForceSuccess>
      <RecoveryNode name="Keep trying" number_of_retries="40">
        <!-- One surprising echo is enough to stop the wheels: the robot may have been put down beside a wall. -->
        <ReactiveSequence name="While sure of the pose">
          <IsLocalized/>
          <Sequence name="Arrive and make sure">
            <RetryUntilSuccessful name="Hop by hop" num_attempts="15">
              <Sequence name="Plan, drive, listen">
                <PlanRoute goal="{goal}" map="{map}" route="{route}"/>
                <FollowRoute route="{route}" speed="{speed}" travel="{hop}"/>
                <SweepTurret/>
                <AtGoal goal="{goal}" tolerance="0.035"/>
              </Sequence>
            </RetryUntilSuccessful>
            <SweepTurret name="Really here?" bearings="6"/>
            <AtGoal goal="{goal}" tolerance="0.05"/>
          </Sequence>
        </ReactiveSequence>
        <Sequence name="Recover">
          <Fallback name="Get clear">
            <Inverter><Bumped/></Inverter>
            <BackUp distance="0.05"/>
          </Fallback>
          <ForceSuccess>
            <Timeout msec="120000">
              <Relocalize map="{map}" near="{goal}"/>
            </Timeout>
          </ForceSuccess>
        </Sequence>
      </RecoveryNode>
      <Beep/>
    </Sequence>
  </BehaviorTree>

  <TreeNodesModel>
    <SubTree ID="Kidnapped">
      <input_port name="map">The arena. A course gives it with "reveal: [map]".</input_port>
      <input_port name="goal">Where to stop, in the map's frame.</input_port>
      <input_port name="speed" default="0.11">Top speed, in metres a second.</input_port>
      <input_port name="hop" default="0.25">Metres driven between sweeps of the turret.</input_port>
    </SubTree>
  </TreeNodesModel>
</root>
