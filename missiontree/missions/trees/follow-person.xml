<root BTCPP_format="4" main_tree_to_execute="FollowPerson">
  <include path="navigate-to.xml"/>
  <BehaviorTree ID="FollowPerson">
    <Sequence name="Wherever they go">
      <FindPerson person="{person}"/>
      <RecoveryNode name="Until they stand still" number_of_retries="10">
        <Parallel name="Watch and follow" success_count="1">
          <TrackPerson person="{person}" still_for="{still_for}" place="{last_seen}"/>
          <RecoveryNode name="Round whatever is between" number_of_retries="25">
            <KeepUp place="{last_seen}" distance="{distance}" speed="{speed}"/>
            <SubTree ID="Recover" name="Recover" goal="" map=""/>
          </RecoveryNode>
        </Parallel>
        <Parallel name="Look where they were last seen" success_count="1">
          <FindPerson name="Find them again" near="{last_seen}" within="2.5" patience="12" lost="{person}" person="{person}"/>
          <KeepUp name="Go there" place="{last_seen}" distance="0.15" speed="{speed}"/>
        </Parallel>
      </RecoveryNode>
      <Stop/>
      <Beep/>
    </Sequence>
  </BehaviorTree>
  <TreeNodesModel>
    <SubTree ID="FollowPerson">
      <input_port name="distance" default="0.7">How far behind to stay, in metres from the axle.</input_port>
      <input_port name="still_for" default="5">For how many seconds the person must stand to end the mission.</input_port>
      <input_port name="speed" default="0.3">Top speed, in metres a second.</input_port>
    </SubTree>
  </TreeNodesModel>
</root>
