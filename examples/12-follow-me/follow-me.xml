<root BTCPP_format="4">
  <BehaviorTree ID="Main">
    <Sequence>
      <FindPerson person="{person}"/>
      <Parallel name="Watch and follow" success_count="1">
        <TrackPerson person="{person}" still_for="3" place="{where}"/>
        <KeepUp place="{where}" distance="0.7"/>
      </Parallel>
      <Report message="You stopped at" value="{where}"/>
      <GoTo name="Home" goal="0,0"/>
    </Sequence>
  </BehaviorTree>
</root>
