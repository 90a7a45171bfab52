name: mandarin
initial_states: 3
final_states: 5
readings: mainland
