<!-- No map is given and none is built: the robot keeps only its last few scans, and its own trail. -->
<root BTCPP_format="4" main_tree_to_execute="WallMaze">

  <BehaviorTree ID="WallMaze">
    <Sequence name="Out of the maze">
      <CalibrateTilt duration="0.5"/>
      <!-- A thin wall that is seen edge-on gives no return. Turning and stepping aside show it. -->
      <Turn name="Look around" angle_deg="200"/>
      <ForceSuccess>
        <MoveToOpenSpace name="Step aside" distance="0.35"/>
      </ForceSuccess>
      <ReactiveFallback name="Until the exit">
        <IsOutside turn_deg="{way_out}"/>
        <RetryUntilSuccessful name="Wall after wall" num_attempts="30">
          <SubTree ID="TryAWall" name="Try a wall" _autoremap="true"/>
        </RetryUntilSuccessful>
      </ReactiveFallback>
      <Turn name="Face out" angle_deg="{way_out}"/>
      <DriveDistance name="Step outside" distance="0.9"/>
      <Stop/>
      <Beep/>
    </Sequence>
  </BehaviorTree>

  <BehaviorTree ID="TryAWall">
    <Sequence name="Choose, approach, follow">
      <Fallback name="Get clear">
        <Inverter><Bumped/></Inverter>
        <BackUp distance="0.1"/>
      </Fallback>
      <Stop/>
      <RecoveryNode name="Move and scan again" number_of_retries="5">
        <ChooseWall wall="{wall}"/>
        <MoveToOpenSpace/>
      </RecoveryNode>
      <GoToWall wall="{wall}" side="{side}" distance="{distance}"/>
      <Parallel name="Follow, unless it is an island">
        <FollowWall side="{side}" distance="{distance}" speed="{speed}"/>
        <NoticeLoop side="{side}"/>
      </Parallel>
    </Sequence>
  </BehaviorTree>

  <TreeNodesModel>
    <SubTree ID="WallMaze">
      <input_port name="side" default="right">The hand to keep on the wall.</input_port>
      <input_port name="distance" default="0.48">From the axle to the wall, in metres.</input_port>
      <input_port name="speed" default="0.29">Top speed, in metres a second.</input_port>
    </SubTree>
  </TreeNodesModel>
</root>
