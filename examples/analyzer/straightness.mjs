import { defineAnalyzer, definePlugin, param } from 'mbptrack/plugin';

const straightness = defineAnalyzer({
  name: 'straightness',
  summary: 'How straight the tracks are: displacement over path length.',
  parameters: { minLifetime: param.duration({ default: '5 frames', help: 'Short tracks look straight.' }) },
  trackColumns: [{ name: 'straightness', type: 'number', help: 'Displacement over path length' }],
  start({ params, record }) {
    const edges = Array.from({ length: 11 }, (_, i) => i / 10);
    const counts = new Array(10).fill(0);
    let [tracks, sum] = [0, 0];
    return {
      track(track) {
        const value = track.value('displacement_px') / track.value('path_length_px');
        if (track.value('lifetime_frames') < params.minLifetime || Number.isNaN(value)) return;
        record(track.particle, 'straightness', value);
        counts[Math.min(9, Math.floor(10 * value))]++;
        [tracks, sum] = [tracks + 1, sum + value];
      },
      finish() {
        const [x, y] = [{ label: 'Displacement over path length' }, { label: 'Tracks' }];
        const layers = [{ type: 'histogram', edges, counts }];
        const plot = { name: 'straightness', title: 'Straightness', x, y, layers };
        return { section: { tracks, mean: sum / tracks }, plots: [plot] };
      },
    };
  },
});

export default definePlugin({ analyzers: [straightness] });
