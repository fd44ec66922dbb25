<root BTCPP_format="4">
  <BehaviorTree ID="Main">
    <Sequence name="Triple Threat, mirrored">
      <CalibrateTilt/>
      <FollowCurve name="Bridge of Death" path="{bridge}"/>
      <ClimbToSummit name="Mount Doom"/>
      <ComeDownToPen name="Down to the pen" side="left"/>
      <Gauntlet/>
    </Sequence>
  </BehaviorTree>
</root>
