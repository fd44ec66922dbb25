<root BTCPP_format="4" main_tree_to_execute="Explore">
  <include path="navigate-to.xml"/>

  <BehaviorTree ID="Explore">
    <Sequence name="Into the unknown">
      <CalibrateTilt duration="0.5"/>
      <SetPose pose="{start}"/>
      <TryCatch name="Keep the map whatever happens" catch_on_halt="true">
        <IfThenElse name="Is there a goal?">
          <IsSet entry="goal"/>
          <SubTree ID="NavigateTo" name="To the goal" goal="{goal}" speed="{speed}" retries="12"/>
          <SubTree ID="VisitEveryFrontier" name="Everywhere" speed="{speed}"/>
        </IfThenElse>
        <SaveMap file="{save_map}"/>
        <SaveMap name="Save what there is" file="{save_map}"/>
      </TryCatch>
      <Beep/>
    </Sequence>
  </BehaviorTree>

  <BehaviorTree ID="VisitEveryFrontier">
    <RecoveryNode name="Until none is left" number_of_retries="25">
      <Fallback name="Is that all?">
        <KeepRunningUntilFailure name="Frontier after frontier">
          <Sequence name="Plan and follow">
            <PlanRoute route="{route}"/>
            <Parallel name="Follow, with an eye on the route" success_count="1">
              <Replan route="{route}"/>
              <FollowRoute route="{route}" speed="{speed}"/>
            </Parallel>
          </Sequence>
        </KeepRunningUntilFailure>
        <AllExplored/>
      </Fallback>
      <SubTree ID="Recover" name="Recover" goal="" map=""/>
    </RecoveryNode>
  </BehaviorTree>

  <TreeNodesModel>
    <SubTree ID="Explore">
      <input_port name="goal" default="">Where to go. With none, it visits every frontier.</input_port>
      <input_port name="start" default="0,0,0">The starting pose, in the goal's frame.</input_port>
      <input_port name="save_map" default="">A new .yaml file for the map.</input_port>
      <input_port name="speed" default="0.29">Top speed, in metres a second.</input_port>
    </SubTree>
  </TreeNodesModel>
</root>
