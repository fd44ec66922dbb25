<root BTCPP_format="4">
  <BehaviorTree ID="Main">
    <Sequence>
      <ReactiveFallback name="Down the hall">
        <AtGoal goal="3,0" tolerance="0.15"/>
        <WhileDoElse name="Is someone in the way?">
          <PathBlocked distance="0.5" margin="0.3"/>
          <DriveVelocity name="Wait"/>
          <DriveVelocity name="Drive on" speed="0.2"/>
        </WhileDoElse>
      </ReactiveFallback>
      <Stop/>
    </Sequence>
  </BehaviorTree>
</root>
