<root BTCPP_format="4">
  <BehaviorTree ID="Main">
    <Sequence name="Make a map">
      <VisitEveryFrontier/>
      <GoTo name="Home" goal="{start}"/>
      <SaveMap file="{save_map}"/>
    </Sequence>
  </BehaviorTree>
</root>
