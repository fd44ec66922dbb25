<root BTCPP_format="4" main_tree_to_execute="Cover">
  <include path="navigate-to.xml"/>
  <BehaviorTree ID="Cover">
    <Sequence name="All the floor">
      <CalibrateTilt duration="0.5"/>
      <Parallel name="Sweep" success_count="1">
        <RunVacuum/>
        <MarkSwept/>
        <Inverter name="Until nothing is left">
          <KeepRunningUntilFailure name="Piece after piece">
            <Fallback name="Lanes first">
              <Sequence name="A lane">
                <PlanLane route="{route}"/>
                <SubTree ID="DriveIt" name="Drive the lane" route="{route}" speed="{speed}"/>
              </Sequence>
              <Sequence name="An edge">
                <PlanEdge effort="{effort}" route="{route}"/>
                <SubTree ID="DriveIt" name="Drive to the edge" route="{route}" speed="{speed}"/>
                <Fallback name="Along it, or get clear">
                  <FollowEdge gap="{gap}"/>
                  <ForceSuccess><SubTree ID="Recover" name="Recover" goal="" map=""/></ForceSuccess>
                </Fallback>
              </Sequence>
              <Sequence name="A nook">
                <PlanNook effort="{effort}" route="{route}" goal="{nook}"/>
                <SubTree ID="DriveIt" name="Drive to the nook" route="{route}" speed="{speed}"/>
                <Fallback name="In and out, or get clear">
                  <SweepNook goal="{nook}" gap="{gap}"/>
                  <ForceSuccess><SubTree ID="Recover" name="Recover" goal="" map=""/></ForceSuccess>
                </Fallback>
              </Sequence>
              <Sequence name="A patch that was missed">
                <PlanLane name="Mop up" leave_edges="false" effort="{effort}" route="{route}"/>
                <SubTree ID="DriveIt" name="Drive over it" route="{route}" speed="{speed}"/>
              </Sequence>
            </Fallback>
          </KeepRunningUntilFailure>
        </Inverter>
      </Parallel>
      <SaveMap file="{save_map}"/>
      <Beep/>
    </Sequence>
  </BehaviorTree>

  <!-- It always succeeds, since floor that it fails to reach is planned for again, up to four times. -->
  <BehaviorTree ID="DriveIt">
    <ForceSuccess>
      <Parallel name="Until done or blocked" success_count="1">
        <Replan route="{route}"/>
        <Fallback name="Follow, or get clear">
          <FollowRoute route="{route}" speed="{speed}"/>
          <SubTree ID="Recover" name="Recover" goal="" map=""/>
        </Fallback>
      </Parallel>
    </ForceSuccess>
  </BehaviorTree>

  <TreeNodesModel>
    <SubTree ID="Cover">
      <input_port name="speed" default="0.28">Top speed, in metres a second.</input_port>
      <input_port name="gap" default="0.01">How near the body passes to walls and furniture, in metres.</input_port>
      <input_port name="effort" default="1.85">Small patches are left once it has driven this many times the swept area divided by its width.</input_port>
      <input_port name="save_map" default="">A new .yaml file for the map.</input_port>
    </SubTree>
    <SubTree ID="DriveIt">
      <inout_port name="route">From PlanLane, PlanEdge or PlanNook.</inout_port>
      <input_port name="speed" default="0.28">Top speed, in metres a second.</input_port>
    </SubTree>
  </TreeNodesModel>
</root>
