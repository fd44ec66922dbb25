<root BTCPP_format="4">
  <BehaviorTree ID="Main">
    <Parallel name="Round the skirting board" success_count="1">
      <RunVacuum fan_percent="80"/>
      <MarkSwept/>
      <Sequence name="Once round">
        <PlanEdge route="{route}"/>
        <FollowRoute route="{route}"/>
        <FollowEdge/>
      </Sequence>
    </Parallel>
  </BehaviorTree>
</root>
