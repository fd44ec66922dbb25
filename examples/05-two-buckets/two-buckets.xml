<root BTCPP_format="4">
  <BehaviorTree ID="Main">
    <Sequence name="The small one, then the large one">
      <SeekBucket name="Small" radius="0.09"/>
      <BackUp distance="0.2"/>
      <SeekBucket name="Large" radius="0.16"/>
      <Beep/>
    </Sequence>
  </BehaviorTree>
</root>
