<root BTCPP_format="4">
  <BehaviorTree ID="Main">
    <Sequence>
      <ReactiveFallback name="On until red">
        <IsColor color="red"/>
        <DriveVelocity speed="0.1"/>
      </ReactiveFallback>
      <Stop/>
      <RunUntilStalled name="Close the gripper" motor="arm"/>
      <Beep/>
    </Sequence>
  </BehaviorTree>
</root>
